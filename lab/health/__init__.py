"""Whether the installation works: for load balancers, monitors and container health checks."""
