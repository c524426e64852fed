"""What would make a wave faster or cheaper, each answer a real plan in a changed warehouse."""
