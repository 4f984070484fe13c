"""The command line: parameters, help, progress, errors and the seisdict command."""
