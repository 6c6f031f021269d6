"""What every package needs: checks of input, errors, display, words, and compiling."""
