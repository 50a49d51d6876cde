"""A package, so that the demo and the browser which these tests share stop when they are done."""
