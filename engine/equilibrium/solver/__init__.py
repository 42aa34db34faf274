"""The minimiser. It sees only arrays: compositions, reduced Gibbs energies and amounts of elements."""
