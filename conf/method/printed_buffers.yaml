name: printed_buffers
audit: true  # kept out of the comparison of methods
