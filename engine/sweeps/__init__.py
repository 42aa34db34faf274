"""Large sweeps: tables of points, blocks solved on many cores or a cluster, and runs that resume."""
