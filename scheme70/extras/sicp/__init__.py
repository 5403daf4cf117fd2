"""What SICP's programs need beyond stdlib/: Racket's modules, and `parallel-execute`."""
