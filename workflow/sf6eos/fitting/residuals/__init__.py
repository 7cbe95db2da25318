"""An observation on an equation: its state, its prediction and its linearised residual."""
