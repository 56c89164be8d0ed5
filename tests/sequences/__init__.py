"""Random integrals and expressions, sent through random sequences of operations.

Each outcome must equal the direct numerical route, or be a refusal. A sequence is fixed by its seed.
For a long run, in the folder `tests`: python -m sequences FIRST LAST
"""
