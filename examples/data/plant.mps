* An invented feed mill: four products share three machines and two ingredients.
NAME          PLANT
ROWS
 N  loss
 L  grinder
 L  mixer
 L  press
 G  protein
 E  corn_use
 E  soy_use
COLUMNS
    starter   loss      -310   grinder   0.42
    starter   mixer     0.31   press     0.55
    starter   corn_use  0.55   soy_use   0.45
    grower    loss      -268   grinder   0.35
    grower    mixer     0.24   press     0.38
    grower    corn_use  0.70   soy_use   0.30
    layer     loss      -251   grinder   0.28
    layer     mixer     0.33   press     0.12
    layer     corn_use  0.75   soy_use   0.25
    mash      loss      -205   grinder   0.21
    mash      mixer     0.15
    mash      corn_use  0.90   soy_use   0.10
    corn      loss      150    corn_use  -1
    corn      protein   -0.09
    soy       loss      320    soy_use   -1
    soy       protein   0.28
RHS
    rhs       grinder   160    mixer     130
    rhs       press     120
BOUNDS
 UP bnd       starter   120
 UP bnd       mash      200
 UP bnd       soy       150
ENDATA
