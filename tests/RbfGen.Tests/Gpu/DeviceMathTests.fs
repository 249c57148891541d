/// Holds device code to mpmath, and to the compiled C# of random bodies.
module RbfGen.Tests.DeviceMathTests

open System
open Expecto
open RbfGen
open RbfGen.Tests.DerivativeTests
open RbfGen.Tests.Devices

/// Compiling takes a second or more for each kernel, so CI takes those whose name starts so, and only in the plane.
let private inCi = [ "Sinc"; "Bump" ]

/// Floats are held to derivatives up to the second order.
let private checkDerivatives (single: bool) (name: string) (rows: string[][]) (dimension: int) =
    let orderOf row = Array.sum (ordersOf row)

    let own =
        rows
        |> Array.filter (fun row -> (ordersOf row).Length = dimension && (not single || orderOf row <= 2))

    let ops = own |> Array.map (fun row -> Op.D(ordersOf row))

    for row, values in Array.zip own (raw (device single) (kernelNamed name) ops (targetsFrom 0 dimension)) do
        // At r = 1e-12 the rungs of a singular kernel pass the largest float, and a sum hands that target to the
        // processor.
        let skipped = if single then firstRadius row else 0
        let error = worstError rows row skipped (Array.map exact values[firstRadius row ..])

        let allowed =
            if single then 1e-5
            elif orderOf row <= 4 then 1e-12
            else 1e-10

        below allowed $"D({row[2]})" error

let private route (single: bool) : Differential.Route =
    let ops = [| for order in 0 .. Oracle.Order -> Op.D(order, 0) |]

    // As in a sum, the processor makes the refusals, and mends what is not finite.
    let derivative kernel order r =
        let mended = Differential.onProcessor.Derivative kernel order r
        let found = (raw (device single) kernel ops (pointsOf [ [ r; 0.0 ] ])).[order].[0]
        if Double.IsFinite found then found else mended

    {
        Derivative = derivative
        Sums = SumOptions(Device = device single, Tolerance = 0.5)
        Share = if single then 1e-5 else 1e-12
        Rounding = if single then 2.0 ** 29.0 else 1.0
        Largest = if single then 1e15 else 1e100
    }

let private checkBodies (single: bool) (seeds: int list) =
    let tally =
        Differential.run (route single) (List.filter Differential.takesRoute seeds)

    Expect.isEmpty tally.Faults (String.Join("\n", Seq.truncate 8 tally.Faults))
    Expect.isGreaterThan tally.Compared ((if single then 15 else 30) * seeds.Length) "the comparisons"

[<Tests>]
let tests =
    testList
        "Gpu.mathematics"
        [
            for single, precision in [ false, "double"; true, "single" ] do
                for name, rows in reference "derivatives" |> Array.groupBy (fun row -> row[0]) do
                    for dimension in rows |> Array.map (fun row -> (ordersOf row).Length) |> Array.distinct do
                        (if dimension = 2 && List.exists (fun (start: string) -> name.StartsWith start) inCi then
                             slow
                         else
                             long)
                        <| test $"{name} in {dimension}-D equals mpmath in {precision} precision" {
                            checkDerivatives single name rows dimension
                        }

                slow
                <| test $"a few random bodies mean what their C# means in {precision} precision" {
                    checkBodies single [ 7; 9 ]
                }

                long
                <| test $"many random bodies mean what their C# means in {precision} precision" {
                    checkBodies single [ 20..119 ]
                }

            test "a tabulated solution has its source as its Laplacian" {
                let solution = kernelNamed "SechPoisson2 1.25"
                let radii = [ 0.0; 1e-7; 0.01; 0.3; 0.8; 1.7; 9.0 ]
                let targets = pointsOf [ for r in radii -> [ 0.6 * r; -0.8 * r ] ]
                let found = raw (device false) solution [| Op.Laplacian; Op.Identity |] targets
                agree 1e-12 "the source" [ for r in radii -> 1.0 / cosh (1.25 * r) ] found[0]
                agree 1e-13 "the values" [ for r in radii -> solution.Value r ] found[1]
            }

            test "what overflows on the device is mended, and what it cannot run is refused" {
                let origin, far = pointsOf [ [ 0 ] ], pointsOf [ [ 1 ]; [ 800 ] ]
                let logistic = Kernel.parse "exp(r) / (1 + exp(r))" []
                let expected = [ 1.0 / (1.0 + exp -1.0); 1.0 ]

                agree
                    1e-14
                    "a sum"
                    expected
                    (logistic.Sum(Op.Identity, far, origin, [| 1.0 |], options = on (device false)))

                agree 1e-14 "a matrix" expected ((device false).Matrix(logistic, Op.Identity, far, origin).Column 0)

                rejects [ "not finite at" ] (fun () ->
                    (Kernel.parse "exp(r)" []).Sum(Op.Identity, far, origin, [| 1.0 |], options = on (device false)))

                let slope =
                    (Kernel.parse "besselj(order, 1 + r * r)" [ "order", 0.3 ]).ParameterDerivative "order"

                rejects [ "cannot run the kernel"; "without the device" ] (fun () ->
                    slope.Sum(Op.Identity, far, origin, [| 1.0 |], options = on (device false)))
            }
        ]
