"""One ordinary state in plain floats, which is what `at` asks for."""
