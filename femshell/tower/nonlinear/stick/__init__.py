"""Builds the fibre stick of a tower, for its nonlinear loads."""
