"""All that decides a status or `solved`: the residual test, certificates, and the papers' bounds."""
