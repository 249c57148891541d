// Kansa collocation with variable coefficients
// The source has lost its title and authors. It compares the Gaussian, the multiquadric and r^11 on three problems, by
// the rms of the relative error at inner nodes. Its best figures have condition numbers near 1e20, and need
// double-double.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

/// The unit square, with n steps each way inside and n - 1 along each side.
let square (n: int) : NodeSet =
    let side = [ for i in 0 .. n - 2 -> float i / float (n - 1) ]
    let rim = side |> List.collect (fun s -> [ s, 0.0; 1.0, s; 1.0 - s, 1.0; 0.0, 1.0 - s ])

    let inner =
        [ for i in 1 .. n - 1 do
              for j in 1 .. n - 1 -> float i / float n, float j / float n ]

    NodeSet.From(Domain.Box([| 0.0; 0.0 |], [| 1.0; 1.0 |]).Named "wall", Points.ofPairs (rim @ inner))

/// A square and a half disc, with 105 nodes by arc length round a grid.
let arch: NodeSet =
    let shape = (Domain.Box([| 0.0; 0.0 |], [| 2.0; 2.0 |]) + Domain.Ball([| 2.0; 1.0 |], 1.0)).Named "wall"

    let along (s: float) =
        if s < 2.0 then s, 0.0
        elif s < 2.0 + Math.PI then 2.0 + sin (s - 2.0), 1.0 - cos (s - 2.0)
        elif s < 4.0 + Math.PI then 4.0 + Math.PI - s, 2.0
        else 0.0, 6.0 + Math.PI - s

    let grid =
        [ for i in 1..31 do
              for j in 1..20 -> float i / 10.5, float j / 10.5 ]

    let inner = grid |> List.filter (fun (x, y) -> shape.SignedDistance(Point(x, y)) < -1e-3)
    NodeSet.From(shape, Points.ofPairs ([ for i in 0..104 -> along (float i * (6.0 + Math.PI) / 105.0) ] @ inner))

/// Each case is a problem and its exact solution.
let first (n: int) =
    Problem(square n).Interior(lap + 2.0 * value).Boundary("wall", value),
    Exact.solution <@ fun p -> p.X * p.X * sin p.X * cos p.Y @>

let second =
    let op =
        by (fun p -> pown (2.0 * p.X + p.Y + 2.0) 2) * dx * dx
        + by (fun p -> pown (p.X + 2.0 * p.Y + 2.0) 2) * dy * dy
        + by (fun p -> 2.0 * pown (p.X - p.Y * p.Y) 2) * dx * dy
        + by (fun p -> 10.0 * p.X + 2.0 * p.Y + 8.0) * dx
        + by (fun p -> 2.0 * p.X + 10.0 * p.Y + 8.0) * dy

    Problem(square 20).Interior(op).Boundary("wall", value).Boundary("ymin", dn),
    Exact.solution <@ fun p -> p.X * p.X + p.Y * p.Y - 5.0 * p.X * p.Y @>

let third =
    Problem(arch).Interior(lap - by (fun p -> p.X * p.X * p.Y)).Boundary("wall", value),
    Exact.solution <@ fun p -> sin (p.Y * p.Y + p.X) - cos (p.Y - p.X * p.X) @>

/// The relative rms error and the largest error at the inner nodes, and the condition number.
let solve (precision: Precision) (problem: Problem, exact: ExactSolution) (kernel: IKernel) =
    let u = problem.Manufactured(exact).Solve(Method.Kansa(kernel, -1, precision = precision))
    let inner = u.Nodes.Points.Subset [ u.Nodes.BoundaryCount .. u.Nodes.Count - 1 ]
    let wanted = exact.Evaluate inner
    let found = u.Evaluate inner

    {| Rms = Errors.shares wanted found |> Array.averageBy (fun e -> e * e) |> sqrt
       Largest = Errors.largest wanted found
       Condition = u.Report.ConditionEstimate |}

/// The paper calls r^11 the conical kernel.
let conical case = solve Precision.Standard case (Polyharmonic 11)

/// The least error of the multiquadric in double-double.
let sweep (name: string) case : float =
    let study (pick: _ -> float) (values: float list) =
        Study.run
            "c"
            values
            [ for label, precision in [ "double", Precision.Standard; "double-double", Precision.DoubleDouble ] ->
                  label, fun c -> pick (solve precision case (Multiquadric(1.0 / c))) ]

    let errors = study _.Rms ([ 0.05..0.05..1.5 ] @ [ 2.0..0.5..8.0 ])
    let conditions = study _.Condition [ 0.1; 0.2; 0.4; 0.7; 1.0; 2.0; 4.0; 8.0 ]

    Paper.show
        $"000-{name}"
        [ Plot.semilog errors.Curves |> Plot.labels "c" "error"
          Plot.semilog conditions.Curves |> Plot.labels "c" "condition number" ]

    snd (Study.best "double-double" errors)

Paper.conclude
    [ Report.below "case 1, r^11, largest error" None 5e-7 (conical (first 20)).Largest
      Report.below "case 2, r^11, largest error" None 6e-5 (conical second).Largest

      if Paper.full then
          Report.below "case 3, r^11, largest error" None 4e-4 (conical third).Largest
          let errors = [ for n in 10..5..25 -> (conical (first n)).Largest ]

          Report.below
              "case 1, r^11, worst ratio of errors as n goes from 10 to 25"
              None
              1.0
              (List.pairwise errors |> List.map (fun (a, b) -> b / a) |> List.max)

          Report.below
              "case 3, Gaussian, c = 1.58"
              (Some 0.0558)
              0.0558
              (solve Precision.Standard third (Gaussian 1.58)).Rms

          Report.below
              "case 3, multiquadric, c = 0.64"
              (Some 0.2357)
              0.2357
              (solve Precision.Standard third (Multiquadric(1.0 / 0.64))).Rms

          Report.below "case 3, r^11" (Some 0.0259) 0.0259 (conical third).Rms
          Report.below "case 1, multiquadric in double-double, best c" (Some 5.53e-9) 5.53e-9 (sweep "case1" (first 20))
          Report.below "case 2, multiquadric in double-double, best c" (Some 8.19e-6) 8.19e-6 (sweep "case2" second) ]
