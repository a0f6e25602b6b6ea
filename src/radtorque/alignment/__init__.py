"""How well grains align: the distribution of J from a Fokker-Planck equation, or by sampling."""
