"""The ways to sum the kernel: pair by pair, by the tree, by tiles, and on a grid."""
