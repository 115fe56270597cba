"""What every layer needs: input checks, containers, errors and findings, whole files."""
