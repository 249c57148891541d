// Choosing sources for the method of fundamental solutions
// Schaback, "Adaptive numerical solution of MFS systems", 2008. The paper does not define its shape with a corner; here
// it is r = 0.5 + 0.75 |sin(t / 2)|, so the limits are twice the errors of an independent run on that. Errors are the
// largest on the boundary.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let circle (_: float) : float = 1.0
let corner (t: float) : float = 0.5 + 0.75 * abs (sin (t / 2.0))

let ring (count: int) (radius: float -> float) : (float * float) list =
    [ for i in 0 .. count - 1 ->
          let t = Math.Tau * float i / float count
          radius t * cos t, radius t * sin t ]

let layers (shape: float -> float) =
    [ for j in 0..10 do
          yield! ring 64 (fun t -> shape t + 0.002 * pown 2.0 j) ]

let far = ring 200 (fun _ -> 4.0)

/// The solution, and its largest errors at the nodes and on a boundary that is ten times as fine.
let solve
    (shape: float -> float)
    (data: Point -> float)
    (sources: (float * float) list)
    (degree: int)
    (greedy: bool, minimax: bool)
    =
    let count = 1 + max 200 (2 * sources.Length + 2 * (2 * degree + 1))
    let points = Points.ofPairs (ring count shape)
    let fine = Points.ofPairs (ring (10 * count) shape)

    let options =
        FundamentalOptions(
            Sources = Points.ofPairs sources,
            HarmonicDegree = degree,
            Centre = [| 0.0; 0.0 |],
            Greedy = greedy,
            Minimax = minimax
        )

    let u =
        Problem(NodeSet.From(points, points, Array.create count "rim"))
            .Interior(lap)
            .Boundary("rim", value, data)
            .Solve(Method.FundamentalSolutions options)

    u, Errors.largest (points.Map data) (u.AtNodes()), Errors.largest (fine.Map data) (u.Evaluate fine)

/// The paper's algorithm A2 is greedy least squares.
let a2 = true, false

/// L2 is least squares on all the columns, by pivoted QR.
let l2 = false, false

/// A-infinity is greedy minimax.
let aInfinity = true, true

let quintic (p: Point) : float = p.X * p.X * pown p.Y 3
let ramp (p: Point) : float = max 0.0 p.Y

let row (name: string) (published: float) (check: float) (u: Solution, _: float, error: float) : Finding =
    Report.below $"{name}, {u.Report.Unknowns} columns" (Some published) (max 1e-9 (2.0 * check)) error

Paper.conclude
    [ row "circle, x^2 y^3, far sources" 2e-16 2e-16 (solve circle quintic far 12 a2)
      row "corner, e^x cos y, far sources" 5.8e-10 4.6e-11 (solve corner (fun p -> exp p.X * cos p.Y) far 12 a2)
      let (_, squares, _) as plain = solve corner quintic far 12 a2
      row "corner, x^2 y^3, far sources" 1.2e-3 1.6e-3 plain
      let _, levelled, _ = solve corner quintic far 12 aInfinity
      Report.below "the same by minimax, at the nodes" None squares levelled

      for radius in [ 2.0; 4.0 ] do
          // The paper's sources are log r^2, which is 4 pi times the fundamental solution.
          let u, _, _ = solve circle (fun p -> abs p.Y) (ring 200 (fun _ -> radius)) -1 a2
          let struct (_, strengths) = u.Sources()

          Report.near
              $"abs y, sources at radius {radius}: sum of the coefficients"
              (1.0 / (Math.PI * log radius))
              1e-3
              (Array.sum strengths / (4.0 * Math.PI))

      if Paper.full then
          row
              "corner, x^2 y^3, sources at 0.02"
              1.2e-4
              6.5e-5
              (solve corner quintic (ring 200 (fun t -> corner t + 0.02)) 12 a2)

          let (all, _, allError) as pivoted = solve corner quintic (layers corner) 12 l2
          let (few, squares, fewError) as greedy = solve corner quintic (layers corner) 12 a2
          row "corner, layers, pivoted QR" 7.6e-5 2.8e-4 pivoted
          row "corner, layers, greedy" 7.0e-5 2.8e-4 greedy

          Report.below
              "greedy over pivoted QR: columns"
              (Some(220.0 / 427.0))
              0.5
              (float few.Report.Unknowns / float all.Report.Unknowns)

          Report.between "greedy over pivoted QR: error" (Some(7.0 / 7.6)) (0.9, 1.1) (fewError / allError)
          let struct (places, _) = few.Sources()

          Report.below
              "the first six sources' distance from the corner"
              None
              0.25
              (places |> Seq.take 6 |> Seq.map (fun p -> Double.Hypot(p.X - 0.5, p.Y)) |> Seq.max)

          let _, levelled, _ = solve corner quintic (layers corner) 12 aInfinity
          Report.below "corner, layers, minimax, at the nodes" None squares levelled
          row "circle, max(0, y), layers" 8.1e-4 3.9e-4 (solve circle ramp (layers circle) 12 a2)
          let _, atNodes, _ = solve circle ramp [] 375 a2
          Report.near "circle, max(0, y), polynomials to degree 375, at the nodes" 6.7e-4 0.01 atNodes

          Paper.show
              "020-sources"
              [ Plot.scatter places (Array.init places.Count float)
                |> Plot.title "sources, in the order of their choice" ] ]
