"""Scripts that render, validate and time gareki. Run the packages from the root of the repository."""
