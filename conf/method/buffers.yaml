name: buffers
