name: printed_buffers
