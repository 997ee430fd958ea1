"""The rules in Pyomo, their reductions and cuts, and the matrix that they compile to."""
