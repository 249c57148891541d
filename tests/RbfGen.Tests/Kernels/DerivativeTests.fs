module RbfGen.Tests.DerivativeTests

open Expecto
open RbfGen
open RbfGen.Tests.Declarations

let private radii = [| 0.0; 1e-12; 1e-7; 1e-4; 1e-2; 0.1; 0.3; 0.6; 0.9; 1.7; 4.0 |]

let private directions =
    [| [| 1.0 |]; [| 0.6; -0.8 |]; [| 2.0 / 7.0; -3.0 / 7.0; 6.0 / 7.0 |] |]

let ordersOf (row: string[]) = numbers row[2] |> Array.map int

/// A derivative that does not exist at r = 0 starts at the next radius.
let firstRadius (row: string[]) = if row[3] = "none" then 1 else 0

let targetsFrom (first: int) (dimension: int) =
    PointSet.FromRows [ for r in radii[first..] -> directions[dimension - 1] |> Array.map ((*) r) ]

/// The worst error of some results for one row of the reference, past the first few. Each error is measured against
/// the derivative's largest size from that radius outwards, so that a pole at 0 hides nothing.
let worstError (rows: string[][]) (row: string[]) =
    let orders, first = ordersOf row, firstRadius row
    let expected = row[3 + first ..] |> Array.map pair

    let peers =
        rows
        |> Array.filter (fun other -> Array.sum (ordersOf other) = Array.sum orders)

    // A derivative that is zero throughout is measured against the others of its order, or against 1.
    let sizeFrom (rows: string[] seq) i =
        rows
        |> Seq.collect (fun each -> each[3 + first + i ..])
        |> Seq.map (fun cell -> (pair cell).Hi)
        |> largest

    let sizes =
        Array.init expected.Length (fun i ->
            if orders.Length = 1 && sizeFrom [ row ] 0 < 1e-30 then
                sizeFrom peers i
            else
                sizeFrom [ row ] (min i 4))

    fun (skip: int) (actual: DoubleDouble[]) ->
        largest
            [
                for i in skip .. actual.Length - 1 -> (actual[i] - expected[i]).Hi / (sizes[i] + 1e-300)
            ]

/// The worst error of one row in each precision.
let private errors (kernel: IKernel) (rows: string[][]) (row: string[]) =
    let orders, first, worst = ordersOf row, firstRadius row, worstError rows row
    let origin = PointSet.FromRows [ Array.zeroCreate orders.Length ]
    let op, targets = Op.D orders, targetsFrom first orders.Length

    if first = 1 then
        rejects [ kernel.GetType().Name; string op; "smoother kernel" ] (fun () ->
            kernel.Sum(op, origin, origin, [| 1.0 |]))

    worst 0 (kernel.Matrix(op, targets, origin).Column(0).ToArray() |> Array.map exact),
    worst 0 (kernel.SumDoubleDouble(op, targets, origin, [| exact 1.0 |])),
    fun () ->
        let far = targets.Subset [ 4 - first .. targets.Count - 1 ]

        worst
            (4 - first)
            (Array.append
                (Array.zeroCreate (4 - first))
                (kernel.SumSingle(op, far, origin, [| 1f |]) |> Array.map (float >> exact)))

[<Tests>]
let tests =
    testList
        "Kernels.derivatives"
        [
            for name, rows in reference "derivatives" |> Array.groupBy (fun row -> row[0]) do
                test $"{name} equals mpmath" {
                    let kernel = kernelNamed name

                    Expect.equal
                        (kernel.Smoothness())
                        (number (rows[0][1]))
                        "the order at which derivatives stop existing at r = 0"

                    let orderOf (row: string[]) = Array.sum (numbers row[2])

                    for row in rows do
                        let double, extended, single = errors kernel rows row

                        let order = orderOf row

                        below
                            (if order <= 2 then 1e-13
                             elif order <= 4 then 1e-12
                             else 1e-10)
                            $"D({row[2]})"
                            double

                        below (if order <= 4 then 1e-28 else 1e-25) $"D({row[2]}) in double-double" extended

                        if order <= 2 && row[2].Length = 3 then
                            below 1e-4 $"D({row[2]}) in float" (single ())
                }

            test "a tiny shape length is exact at r = 0" {
                let origin = pointsOf [ [ 0.0 ] ]
                agree 1e-14 "multiquadric" [ 1e24 ] (Multiquadric(1e12).Sum(Op.D 2, origin, origin, [| 1.0 |]))
                agree 1e-14 "sinc" [ -1e24 / 3.0 ] (Sinc(1e12).Sum(Op.D 2, origin, origin, [| 1.0 |]))

                agree
                    1e-14
                    "a flat sinc"
                    [ -1e-24 / 3.0 ]
                    (Sinc(1e-12).Sum(Op.D 2, pointsOf [ [ 1.0 ] ], origin, [| 1.0 |]))
            }

            test "points exactly on the edge of the support give 0" {
                let grid = (Points.grid [ 0.0, 1.0, 11; 0.0, 1.0, 11 ]).Points

                for kernel in [ Bump 0.3 :> IKernel; Askey(1.0 / 0.3, 2.5) ] do
                    below 1e-6 "the entry three steps away" (abs (kernel.Matrix(Op.Laplacian, grid, grid).[3, 0]))
            }

            test "a support radius is found from conditions, maxima and products" {
                Expect.equal
                    [
                        for kernel in [ Wendland 0.5 :> IKernel; Bump 3.0; CubicBSpline(); Wu 4.0; Hybrid(1.0, 1.0) ] ->
                            kernel.SupportRadius()
                    ]
                    [ 2.0; 3.0; 2.0; 0.25; infinity ]
                    "radii"

                Expect.equal ((Kernel.product (Wendland 0.5) (Bump 3.0)).SupportRadius()) 2.0 "a product"
            }

            test "what has no answer is an error that says why" {
                let points = Points.halton 2 3
                rejects [ "order 5"; "MaxOrder = 5" ] (fun () -> LogRatio().Matrix(Op.D(5, 0), points, points))
                rejects [ "returns 2 at r = 0"; "smoothing" ] (fun () -> Nugget().Value 1.0)
                rejects [ "Wendland"; "Continuity = 3" ] (fun () -> Wendland(1.0, 3).Value 1.0)
                rejects [ "not positive" ] (fun () -> Wendland(-1.0).Value 1.0)
                rejects [ "not finite" ] (fun () -> Gaussian(nan).Value 1.0)
                rejects [ "no finite value" ] (fun () -> LaplaceFundamental(2).Value 0.0)

                rejects [ "not finite at" ] (fun () ->
                    ShiftedBessels().Matrix(Op.Identity, pointsOf [ [ 1000; 0 ] ], points))

                rejects [ "not finite at" ] (fun () ->
                    ShiftedBessels().Sum(Op.Identity, pointsOf [ [ 1000; 0 ] ], points, Array.create 3 1.0))
            }
        ]
