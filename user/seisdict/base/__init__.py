"""What every layer needs: the error type, array types, threads and progress."""
