"""Laurent series of integrals with any powers and any energies, by a differential equation in the energies."""
