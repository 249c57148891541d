// Spherical basis functions: Galerkin's method with additive Schwarz
// Hubbert, Le Gia and Morton, "Spherical Radial Basis Functions, Theory and Applications", 2015, chapter 5. The
// equation is u - Lap u = f. The book's satellite data was not at hand, so the nodes lie on a synthetic track, and the
// kernel is Wendland's C2.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

/// A nearly polar orbit over a turning globe. Where it crosses itself, points that crowd earlier ones are dropped.
let track (orbits: int) (perOrbit: int) : PointSet =
    let inclination = 1.62

    let all =
        Points.ofTriples
            [ for i in 0 .. orbits * perOrbit - 1 ->
                  let along = Math.Tau * float i / float perOrbit
                  let turn = Math.Tau * float i / float (orbits * perOrbit)
                  let x = cos along
                  let y = sin along * cos inclination
                  x * cos turn - y * sin turn, x * sin turn + y * cos turn, sin along * sin inclination ]

    let near = KdTree(all).Within(all, 0.9 * Math.Tau / float perOrbit)
    let kept = Array.create all.Count false
    near |> Array.iteri (fun i others -> kept[i] <- not (Array.exists (Array.get kept) others))

    all.Subset
        [ for i in 0 .. all.Count - 1 do
              if kept[i] then i ]

let at (t: float) : PointSet = Points.ofTriples [ (sqrt (1.0 - t * t), 0.0, t) ]

/// The solution is Wendland's C4 function of the chord to the pole, which is 3 there.
let exact (op: Op) (points: PointSet) : float[] =
    Wendland(1.0, 4).Sum(op, points, at 1.0, [| 3.0 / Wendland(1.0, 4).Value 0.0 |])

/// Lap = (1 - r^2 / 4) d2/dr2 + (1 / r - 3 r / 4) d/dr.
let source (p: Point) : float =
    let r = min 1.0 (sqrt (max 0.0 (2.0 - 2.0 * p.Z)))
    let slopeOverR = -56.0 * pown (1.0 - r) 5 * (5.0 * r + 1.0)
    let curvature = 56.0 * pown (1.0 - r) 4 * (35.0 * r * r - 4.0 * r - 1.0)

    pown (1.0 - r) 6 * (35.0 * r * r + 18.0 * r + 3.0)
    - (1.0 - r * r / 4.0) * curvature
    - (1.0 - 0.75 * r * r) * slopeOverR

Paper.conclude
    [ if Paper.full then
          let stiffness =
              Sphere.Stiffness(Wendland(1.0, 6), fun l -> float (l * (l + 1) + 1) / pown (Wendland(1.0, 6).Value 0.0) 2)

          for t, entry in [ 1.0, 3.251288323847; 0.5, -3.7015776961e-2 ] do
              Report.exact
                  $"stiffness entry at t = {t}: error"
                  1e-9
                  (abs (stiffness.Value(sqrt (2.0 - 2.0 * t)) - entry))

      let nodes = NodeSet.From(Domain.Sphere(), (if Paper.full then track 47 300 else track 11 60))
      let probes = Sphere.Fibonacci 20_000

      let solve (angle: float) =
          Problem(nodes)
              .Interior(value - lap, source)
              .Solve(Method.Galerkin(Wendland 1.0, capAngle = angle, maxDegree = if Paper.full then 400 else 80))

      let u = solve (acos 0.85)
      let error = Errors.largest (exact value probes) (u.Evaluate probes)

      if Paper.full then
          let plain = (solve 0.0).Report
          let unfinished = if plain.Residual > 1e-7 then ", unfinished" else ""

          Report.below
              $"{nodes.Count} nodes, cos alpha = 0.85: iterations, against {plain.Iterations} plain ones{unfinished}"
              None
              (float plain.Iterations / 10.0)
              (float u.Report.Iterations)

          Report.below "largest error" (Some 8e-4) 2e-3 error
      else
          Report.below $"{nodes.Count} nodes: largest error" None 0.1 error ]
