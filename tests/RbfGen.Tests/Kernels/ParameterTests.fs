module RbfGen.Tests.ParameterTests

open System
open Expecto
open RbfGen
open RbfGen.Tests.Declarations

let private radii = [ 0.0; 1e-9; 1e-4; 1e-2; 0.3; 0.9; 1.7; 4.0; 11.0 ]

let private along (direction: float list) (distances: float list) =
    pointsOf [ for r in distances -> List.map ((*) r) direction ]

/// Each error is measured against the largest size from that radius outwards, or from 0.3 where it is further out.
let private check (kernel: IKernel) (row: string[]) =
    let orders = numbers row[2] |> Array.map int
    let direction = if orders.Length = 1 then [ 1.0 ] else [ 0.6; -0.8 ]
    let origin = along direction [ 0.0 ]
    let first = if row[3] = "none" then 1 else 0
    let expected = row[3 + first ..] |> Array.map (fun cell -> (pair cell).Hi)

    let actual =
        kernel.Sum(Op.D orders, along direction radii[first..], origin, [| 1.0 |])

    if first = 1 then
        rejects [ "smoother kernel" ] (fun () -> kernel.Sum(Op.D orders, origin, origin, [| 1.0 |]))

    for i in 0 .. expected.Length - 1 do
        below
            (1e-12 * largest expected[min i (4 - first) ..])
            $"D({row[2]}) at {radii[first + i]}"
            (abs (actual[i] - expected[i]))

let private valuesOf (kernel: IKernel) = [ for r in radii -> kernel.Value r ]

/// Richardson's extrapolation of central differences, which is right to about 1e-11.
let private differenced (family: float -> IKernel) (at: float) =
    let across step =
        List.map2 (fun a b -> (a - b) / (2.0 * step)) (valuesOf (family (at + step))) (valuesOf (family (at - step)))

    List.map2 (fun fine coarse -> (4.0 * fine - coarse) / 3.0) (across 1e-4) (across 2e-4)

[<Tests>]
let tests =
    testList
        "Kernels.parameters"
        [
            for (name, parameter), rows in reference "parameters" |> Array.groupBy (fun row -> row[0], row[1]) do
                test (
                    if parameter = "" then
                        $"{name} equals mpmath"
                    else
                        $"{name} in {parameter} equals mpmath"
                ) {
                    let kernel = kernelNamed name

                    rows
                    |> Array.iter (
                        check (
                            if parameter = "" then
                                kernel
                            else
                                kernel.ParameterDerivative parameter
                        )
                    )
                }

            test "quotations and text have derivatives, and a derivative can be built on" {
                let eps = 2.0
                let expected = [ for r in radii -> -4.0 * r * r / (1.0 + 4.0 * r * r) ** 2.0 ]
                let quoted = Kernel.radial <@ fun r -> 1.0 / (1.0 + (eps * r) ** 2.0) @>
                let text = Kernel.parse "1 / (1 + (eps * r)^2)" [ "eps", eps ]
                agree 1e-15 "a quotation" expected (valuesOf (quoted.ParameterDerivative "eps"))
                agree 1e-15 "text" expected (valuesOf (text.ParameterDerivative "eps"))

                let slope = Cauchy(2.0).ParameterDerivative "Epsilon"
                rejects [ "Kernel.scale" ] (fun () -> slope.ParameterDerivative "Epsilon")

                agree
                    1e-15
                    "the second derivative"
                    [
                        for r in radii -> (24.0 * r ** 4.0 - 2.0 * r * r) / (1.0 + 4.0 * r * r) ** 3.0
                    ]
                    (valuesOf ((Kernel.scale 1.0 slope).ParameterDerivative "Epsilon"))
            }

            slow
            <| test "particular solutions have derivatives, from closed forms and from tables" {
                let families: (string * (float -> IKernel)) list =
                    [
                        "Epsilon", (fun e -> GaussianPoisson2 e)
                        "Epsilon", (fun e -> WendlandC2Poisson3 e)
                        "Epsilon", (fun e -> WendlandC2Helmholtz2(e, 2.5))
                        "K", (fun k -> SechModifiedHelmholtz3(1.25, k))
                        "K", (fun k -> ThinPlateHelmholtz2 k)
                    ]

                for parameter, family in families do
                    agree
                        1e-9
                        $"{family 1.3}"
                        (differenced family 1.3)
                        (valuesOf ((family 1.3).ParameterDerivative parameter))
            }

            test "kinks, remainders and signs in the parameters are differentiated on their own side" {
                let family a =
                    Kernel.parse "exp(-abs(a) * r) * max(a, -1) + (a % 0.75) * min(r, 2)" [ "a", a ]

                for a in [ -2.0; -0.4; 1.3 ] do
                    agree 1e-9 $"a = {a}" (differenced family a) (valuesOf ((family a).ParameterDerivative "a"))
            }

            test "a fit with a derivative as its kernel is saved and loaded" {
                inFolder (fun path ->
                    let points = Points.halton 2 30

                    let fit =
                        Interpolant.Fit(points, points.Map _.X, Multiquadric(3.0).ParameterDerivative "Epsilon")

                    fit.Save(path "slope.rbf")
                    let again = Interpolant.Load(path "slope.rbf")
                    Expect.equal again.Kernel fit.Kernel "the kernel"
                    Expect.equal (Rbf.at [ 0.3; 0.4 ] again) (Rbf.at [ 0.3; 0.4 ] fit) "the value")
            }

            test "a parameter that is missing or whole is refused" {
                rejects [ "'epsilon'"; "Epsilon, Nu" ] (fun () -> Matern(1.0, 1.3).ParameterDerivative "epsilon")
                rejects [ "It has none" ] (fun () -> Cubic().ParameterDerivative "Epsilon")
                rejects [ "Continuity"; "double" ] (fun () -> Wendland(1.0).ParameterDerivative "Continuity")
                rejects [ "positive radius" ] (fun () -> Spherical(0.0).Value 1.0)
            }

            property 25 "Matern kernels of neighbouring real orders obey their recurrence" (fun (seed: int) ->
                // M(v+1) = M(v) + x^2 M(v-1) / (4 v (v - 1)), from that of K.
                let random = Random seed

                let nu, x =
                    1.01 + 30.0 * random.NextDouble() ** 3.0, 20.0 * random.NextDouble() ** 2.0

                let scaled (v: float) =
                    x ** v * Special.BesselK(v, x) * 2.0 ** (1.0 - v) / Special.Gamma v

                agree
                    1e-13
                    $"order {nu} at {x}"
                    [ scaled (nu + 1.0) ]
                    [ scaled nu + x * x * scaled (nu - 1.0) / (4.0 * nu * (nu - 1.0)) ])
        ]
