Minimize
 cost: 20 coal_1 + 20 coal_2 + 20 coal_3 + 20 coal_4 + 20 coal_5 + 20 coal_6
Subject To
 load_1: coal_1 + wind_1 >= 80
 load_2: coal_2 + wind_2 >= 95
 load_3: coal_3 + wind_3 >= 110
 load_4: coal_4 + wind_4 >= 120
 load_5: coal_5 + wind_5 >= 105
 load_6: coal_6 + wind_6 >= 90
 emissions: 0.8 coal_1 + 0.8 coal_2 + 0.8 coal_3 + 0.8 coal_4 + 0.8 coal_5 + 0.8 coal_6 <= 300
Bounds
 wind_1 <= 40
 wind_2 <= 35
 wind_3 <= 20
 wind_4 <= 25
 wind_5 <= 30
 wind_6 <= 45
End
