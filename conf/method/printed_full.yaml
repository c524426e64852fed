name: printed_full
