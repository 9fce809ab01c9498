"""Remakes the figures of Khaledi-Nasab, Kromer, Schimansky-Geier and Neiman, "Variability of
collective dynamics in random tree networks of strongly-coupled stochastic excitable elements".

Run it as `python -m heminode.paper --out DIR`. It has no other public interface.
"""
