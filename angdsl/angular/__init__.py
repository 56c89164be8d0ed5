"""Angular integrals: their heads, kinematics, physical points and integrands."""
