name: file_order
