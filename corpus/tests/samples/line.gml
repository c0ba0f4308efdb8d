Creator "x" graph [ # remark
node [ id 1 label "a ] &quot;" graphics [ x 1 ] ] node [ id 2 ] NODE [ ID 3 ]
edge [ source 1 target 2 delay 1.5 ] edge [ source 2 target 3 latency_s 4e-3 ] ]
