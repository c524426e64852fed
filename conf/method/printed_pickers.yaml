name: printed_pickers
