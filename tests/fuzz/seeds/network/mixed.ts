[Version] 2.0
# GHz Z DB
[Number of Ports] 3
[Number of Frequencies] 1
[Reference] 50 50
75
[Matrix Format] Lower
[Mixed-Mode Order] D1,2 C1,2 S3
[Begin Information]
[End Information]
[Network Data]
1 1 2
3 4 5 6
7 8 9 10 11 12
[End]
