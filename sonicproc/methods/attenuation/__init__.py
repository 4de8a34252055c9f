"""The rock's Q from the amplitudes of its waves, and the receivers' gains on which amplitudes rest."""
