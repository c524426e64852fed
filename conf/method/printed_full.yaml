name: printed_full
audit: true  # kept out of the comparison of methods
