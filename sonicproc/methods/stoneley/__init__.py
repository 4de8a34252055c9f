"""What the Stoneley wave says of fractures and flow. Time goes as exp(-i w t), and all is SI."""
