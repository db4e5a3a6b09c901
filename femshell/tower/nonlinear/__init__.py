"""The nonlinear loads of a tower, and the fibre stick on which they act."""
