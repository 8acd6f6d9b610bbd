"""The ``wssus`` command. Its parser loads no numerical library."""
