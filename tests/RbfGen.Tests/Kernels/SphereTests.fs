module RbfGen.Tests.SphereTests

open System
open Expecto
open RbfGen

let private pole = pointsOf [ [ 0; 0; 1 ] ]

let private atCosines (ts: float list) =
    pointsOf [ for t in ts -> [ 0.6 * sqrt (1.0 - t * t); 0.8 * sqrt (1.0 - t * t); t ] ]

[<Tests>]
let tests =
    testList
        "Kernels.sphere"
        [
            for (name, dimension), rows in reference "legendre" |> Array.groupBy (fun row -> row[0], int row[1]) do
                (if name = "SphereLog" then slow else id)
                <| test $"the coefficients of {name} in {dimension} dimensions" {
                    let coefficients =
                        (kernelNamed name).GegenbauerCoefficients(int (Array.last rows).[2], dimension)

                    for row in rows do
                        // The logarithmic kernel has mean 0, which the reference's quadrature gives as 1e-56.
                        let expected =
                            if name = "SphereLog" && row[2] = "0" then
                                0.0
                            else
                                (pair row[3]).Hi

                        agree 1e-12 $"degree {row[2]}" [ expected ] [ coefficients[int row[2]] ]
                }

            for (name, dimension), rows in reference "recurrences" |> Array.groupBy (fun row -> row[0], int row[1]) do
                test $"the generated coefficients of {name} in {dimension} dimensions, to degree 500" {
                    let code = CompilerServices.KernelCode.Of(kernelNamed name)
                    let coefficients = SphereRecurrences.Coefficients(code, 500, dimension)
                    Expect.isNotNull coefficients "they are generated"

                    for row in rows do
                        agree 1e-12 $"degree {row[2]}" [ (pair row[3]).Hi ] [ coefficients[int row[2]] ]
                }

            property 12 "recurrences agree with quadrature, for any shape and dimension" (fun (seed: int) ->
                let random = Random seed
                let epsilon, dimension = 0.2 * 30.0 ** random.NextDouble(), random.Next(2, 7)

                let kernels: IKernel list =
                    [
                        Gaussian epsilon
                        GeneralizedMultiquadric(epsilon, 6.0 * random.NextDouble() - 3.0)
                        Declarations.Ricker epsilon
                        Spherical epsilon
                    ]

                let code = CompilerServices.KernelCode.Of kernels[random.Next kernels.Length]

                Array.iter2
                    (fun expected actual -> agree 1e-12 $"{code} in {dimension}" [ expected ] [ actual ])
                    (SphereExpansion(code, 8, dimension).Coefficients())
                    (SphereRecurrences.Coefficients(code, 8, dimension)))

            test "Wendland's coefficients at degree 300 are those of Hubbert, Le Gia and Morton (2015)" {
                for continuity, transform in [ 2, 4.5968903777339983e-10; 6, 3.6576528643744854e-15 ] do
                    agree
                        1e-12
                        "degree 300"
                        [ 601.0 * transform / (4.0 * Math.PI) ]
                        [ Wendland(1.0, continuity).LegendreCoefficients(300).[300] ]
            }

            test "a polynomial's higher coefficients are exactly 0, and the Newtonian kernel's are equal" {
                Expect.equal ((Declarations.Power 2.0).LegendreCoefficients 3) [| 2; -2; 0; 0 |] "r^2 = 2 - 2t"
                agree 1e-14 "1 / r" (Array.create 6 (-0.25 / Math.PI)) (LaplaceFundamental(3).LegendreCoefficients 5)
            }

            test "Laplace-Beltrami and its square give the values of Le Gia, Sloan and Wendland's kernel" {
                let op, targets = Op.Identity - Op.LaplaceBeltrami, atCosines [ 1.0; 0.875 ]

                for power, expected in
                    [
                        0, [ 1.92; 0.471785472 ]
                        1, [ 47.7952; -3.541377024 ]
                        2, [ 3708.63616; -317.013958656 ]
                    ] do
                    agree
                        1e-12
                        $"power {power}"
                        expected
                        (Wendland(0.8, 4).Sum(op.Power power, targets, pole, [| 0.64 |]))

                rejects [ "unit sphere" ] (fun () -> Gaussian(1.0).Matrix(op, pointsOf [ [ 0; 0; 2 ] ], pole))
            }

            test "a kernel that is declared by its coefficients has the generating function's values and eigenvalues" {
                let cosines = [ 1.0; 0.9; 0.2; -0.7; -1.0 ]
                let kernel, targets = LegendreKernel((fun l -> pown 0.5 l), 80), atCosines cosines

                agree
                    1e-14
                    "values"
                    [ for t in cosines -> 1.0 / sqrt (1.25 - t) ]
                    (kernel.Sum(Op.Identity, targets, pole, [| 1.0 |]))

                let image =
                    LegendreKernel((fun l -> pown 0.5 l * pown (float (-l * (l + 1))) 3), 80)

                agree
                    1e-12
                    "the third power"
                    (image.Sum(Op.Identity, targets, pole, [| 1.0 |]))
                    (kernel.Sum(Op.LaplaceBeltrami.Power 3, targets, pole, [| 1.0 |]))
            }
        ]
