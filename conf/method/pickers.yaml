name: pickers
