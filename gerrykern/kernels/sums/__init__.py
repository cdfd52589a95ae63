"""Kernels for weighted sums of Gaussians, which the estimator drives."""
