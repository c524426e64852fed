name: printed_pickers
audit: true  # kept out of the comparison of methods
