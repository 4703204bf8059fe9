"""The ISI scheme of Nouri et al.: an LDPC code into a trellis code."""
