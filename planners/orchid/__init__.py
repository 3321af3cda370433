"""ORCHID (Amdouni, Adjih and Minet): routes and slots that gather a whole network in one cycle."""
