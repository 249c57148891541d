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
                        if equation.EndsWith "Helmholtz" then
                            (source, dimension) = ("ThinPlate", 2)
                        else
                            source <> "Sech"
                            && (source, equation, dimension) <> ("Multiquadric", "Biharmonic", 2)

                    Expect.equal
                        (CompilerServices.KernelCode.Of solution).IsTabulated
                        (not closed)
                        "whether it needs tables"
                }

            for (source, equation, dimension), rows in
                reference "closed" |> Array.groupBy (fun row -> row[0], row[1], int row[2]) do
                test $"the closed form of {source}, {equation}, {dimension}-D" {
                    let kernel = kernelNamed source

                    for row in rows do
                        let solution: IKernel =
                            if equation = "Poisson" then
                                ParticularKernel(kernel, dimension)
                            else
                                let name = source.Split(' ')[0]
                                kernelNamed $"{name}{equation}{dimension}{source[name.Length ..]} {row[3]}"

                        Expect.isFalse (CompilerServices.KernelCode.Of solution).IsTabulated "it needs no table"
                        agree 1e-12 $"k = {row[3]}, F({row[4]})" [ (pair row[5]).Hi ] [ solution.Value(number row[4]) ]
                }

            test "closed forms of the Helmholtz equations hold for any wave number, and on a line" {
                for k in [ -3.0; 0.0; 1e-4; 60.0 ] do
                    let helmholtz, modified =
                        Op.Laplacian + k * k * Op.Identity, Op.Laplacian - k * k * Op.Identity

                    let plate = List.map (ThinPlate().Value) radii
                    agree 1e-12 $"2-D, k = {k}" plate (apply (ThinPlateHelmholtz2 k) helmholtz 2 radii)
                    agree 1e-12 $"3-D, k = {k}" radii (apply (LinearHelmholtz3 k) helmholtz 3 radii)

                    if abs k > 1.0 then
                        let targets, origin = Points.ofValues radii, Points.ofValues [ 0.0 ]
                        let cubes = List.map (Cubic().Value) radii
                        agree 1e-12 "1-D" cubes (CubicHelmholtz1(k).Sum(helmholtz, targets, origin, [| 1.0 |]))
                        agree 1e-12 "1-D" cubes (CubicModifiedHelmholtz1(k).Sum(modified, targets, origin, [| 1.0 |]))
            }

            test "the method of particular solutions finds a user's closed form, and its source names the route" {
                let code kernel =
                    CompilerServices.KernelCode.Of(ParticularKernel(kernel, 2))

                Expect.isFalse (code (Cauchy 2.0)).IsTabulated "Cauchy's is declared"
                Expect.isTrue (code (Sinc 2.0)).IsTabulated "this is not"

                agree
                    1e-12
                    "the higher rungs"
                    (apply (Cauchy 2.0) (Op.D(1, 2)) 2 radii)
                    (apply (ParticularKernel(Cauchy 2.0, 2)) (Op.D(1, 2) * Op.Laplacian) 2 radii)

                mentions
                    [ "Particular solution: closed form"; "by quadrature" ]
                    (Kernel.source (ThinPlateHelmholtz2 1.0))

                mentions [ "Chebyshev tables" ] (Kernel.source (SechPoisson2 1.0))
                mentions [ "recurrence in the degree"; "terms.AddQuadratic" ] (Kernel.source (Cauchy 1.0))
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
