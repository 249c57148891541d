module RbfGen.Tests.ParticularSolutionTests

open System
open Expecto
open RbfGen
open RbfGen.Tests.Declarations

let private radii =
    [ 0.0; 1e-12; 1e-7; 1e-4; 1e-2; 0.1; 0.3; 0.79; 0.8; 0.81; 1.0; 1.7; 4.0; 9.0 ]

let private along dimension (distances: float list) =
    pointsOf [ for r in distances -> List.truncate dimension [ 0.6 * r; -0.8 * r; 0.0 ] ]

let private apply (kernel: IKernel) (op: Op) dimension distances =
    kernel.Sum(op, along dimension distances, along dimension [ 0.0 ], [| 1.0 |])

let private operators =
    dict
        [
            "Poisson", Op.Laplacian
            "Biharmonic", Op.Bilaplacian
            "Helmholtz", Op.Laplacian + 6.25 * Op.Identity
            "ModifiedHelmholtz", Op.Laplacian - 6.25 * Op.Identity
        ]

let private sources: (string * (float -> float)) list =
    [
        "Gaussian", fun r -> exp (-1.5625 * r * r)
        "Multiquadric", fun r -> sqrt (1.0 + (1.25 * r) ** 2.0)
        "ThinPlate", fun r -> if r = 0.0 then 0.0 else r * r * log r
        "WendlandC2", fun r -> pown (max 0.0 (1.0 - 1.25 * r)) 4 * (5.0 * r + 1.0)
        "Sech", fun r -> 1.0 / cosh (1.25 * r)
    ]

[<Tests>]
let tests =
    testList
        "Kernels.particular solutions"
        [
            for (source, equation, dimension), rows in
                reference "solutions" |> Array.groupBy (fun row -> row[0], row[1], int row[2]) do
                test $"{source}, {equation}, {dimension}-D" {
                    let shape, wave =
                        (if source = "ThinPlate" then "" else " 1.25"),
                        (if equation.EndsWith "Helmholtz" then " 2.5" else "")

                    let solution = kernelNamed $"{source}{equation}{dimension}{shape}{wave}"
                    let phi = List.find (fst >> (=) source) sources |> snd

                    for reach in [ 1.0; 9.0 ] do
                        let near = List.filter (fun r -> r <= reach) radii

                        agree
                            1e-12
                            "the operator gives the kernel"
                            (List.map phi near)
                            (apply solution operators[equation] dimension near)

                    // The reference has no part that the operator annihilates.
                    let atZero op =
                        (apply solution op dimension [ 0.0 ])[0]

                    let constant =
                        if equation = "ModifiedHelmholtz" then
                            0.0
                        else
                            atZero Op.Identity

                    let quadratic =
                        if equation = "Biharmonic" then
                            atZero Op.Laplacian / float (2 * dimension)
                        else
                            0.0

                    for row in rows do
                        let r, expected = number row[3], (pair row[4]).Hi

                        below
                            (1e-12 * (abs expected + abs constant + 1e-3))
                            $"F({r}) against quadrature"
                            (abs (solution.Value r - constant - quadratic * r * r - expected))

                    let closed =
                        not (equation.EndsWith "Helmholtz")
                        && source <> "Sech"
                        && (source, equation, dimension) <> ("Multiquadric", "Biharmonic", 2)

                    Expect.equal
                        (CompilerServices.KernelCode.Of solution).IsTabulated
                        (not closed)
                        "whether it needs tables"
                }

            test "the Gaussian's solutions are those of Lamichhane, Young and Chen (2016)" {
                let plane, space = GaussianPoisson2 1.0, GaussianPoisson3 1.0

                agree
                    1e-14
                    "2-D"
                    [ -0.1443039162253832; -0.08550293166903811; 0.3475184283824349 ]
                    [ for r in [ 0.0; 0.5; 2.0 ] -> plane.Value r - 0.1443039162253832 ]

                agree
                    1e-14
                    "3-D"
                    [ -0.5; -0.4612810064127924; -0.2205203476906054 ]
                    [ for r in [ 0.0; 0.5; 2.0 ] -> space.Value r ]
            }

            test "a solution of a solution, with a renamed parameter and a fixed wave number" {
                let op = Op.Laplacian * (Op.Laplacian + 2.25 * Op.Identity)

                agree
                    1e-12
                    "both operators give the kernel"
                    [ for r in radii -> 1.0 / cosh (2.0 * r) ]
                    (apply (Chained 2.0) op 2 radii)
            }

            test "tables serve far distances and every precision" {
                let far = [ 0.0; 0.2; 3.0; 1e3; 1e6 ]

                agree
                    1e-13
                    "Cauchy's slope"
                    [
                        for r in far ->
                            if r = 0.0 then
                                0.0
                            else
                                0.6 * Special.Log1p(4.0 * r * r) / (8.0 * r)
                    ]
                    (apply (CauchyPoisson 2.0) (Op.D 1) 2 far)

                agree
                    1e-12
                    "a large wave number"
                    [ for r in radii -> 1.0 / cosh r ]
                    (apply (SechModifiedHelmholtz2(1.0, 40.0)) (Op.Laplacian - 1600.0 * Op.Identity) 2 radii)

                let targets, origin = along 3 radii, along 3 [ 0.0 ]

                let expected =
                    Multiquadric(2.0).SumDoubleDouble(Op.Identity, targets, origin, [| exact 1.0 |])

                for kernel, op in
                    [
                        kernelNamed "MultiquadricHelmholtz3 2 2", Op.Laplacian + 4.0 * Op.Identity
                        kernelNamed "MultiquadricModifiedHelmholtz3 2 2", Op.Laplacian - 4.0 * Op.Identity
                    ] do
                    below
                        1e-27
                        "double-double"
                        (Array.map2
                            (fun (a: DoubleDouble) b -> (a - b).Hi)
                            expected
                            (kernel.SumDoubleDouble(op, targets, origin, [| exact 1.0 |]))
                         |> largest)

                    agree
                        1e-5
                        "float"
                        (expected |> Array.map _.Hi)
                        (kernel.SumSingle(op, targets, origin, [| 1f |]) |> Array.map float)
            }
        ]
