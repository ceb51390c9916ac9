Maximize
 profit: 3 chairs + 2 stools + 5
Subject To
 wood: chairs + stools <= 4
 time: 3 chairs + stools <= 7
End
