// Interpolation points from convex optimisation
// Tanaka, "Generation of point sets by convex optimization for interpolation in reproducing kernel Hilbert spaces",
// 2020. No published figure was at hand, so the limits are from an independent run. Power is the largest power function
// on the candidates.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open MathNet.Numerics.LinearAlgebra
open RbfGen

let line (from: float) : PointSet = (Points.grid [ (from, 1.0, 250) ]).Points
let gaussian = Gaussian 1.0
let interval = line -1.0

let power (kernel: IKernel) (candidates: PointSet) (chosen: int seq) : float =
    use basis = new NewtonBasis(candidates, kernel)
    basis.Add chosen |> ignore
    Array.max (basis.Power())

let greedy (kernel: IKernel) (candidates: PointSet) (count: int) : float =
    use basis = new NewtonBasis(candidates, kernel)
    basis.Grow(SelectionRule.Power, count = count)

/// -|x - y|, with a constant and a centre at 0, is 2 min(x, y).
let brownian (count: int) : Design * float =
    let design = Design.Of(line 0.0, Eigenfunctions.Brownian(line 0.0, count))
    design, power (Linear()) (line 0.0) (Seq.append [ 0 ] design.Indices) / sqrt 2.0

let hermite (candidates: PointSet) (count: int) (earlier: int seq) : Design =
    Design.Of(candidates, Eigenfunctions.Gaussian(candidates, count, 1.0), gaussian, earlier)

let unpublished (finding: Finding) : Finding = { finding with Published = None }

/// How far a design is from points that are symmetric about 0, in steps between candidates.
let offset (halves: float list) (design: Design) : float =
    let wanted = List.sort (halves @ [ for x in halves -> -x ])
    let step = 2.0 / 249.0
    Errors.largest wanted (Seq.sort (design.Points.Map _.X)) / step

let square = (Points.grid [ -1.0, 1.0, 23; -1.0, 1.0, 23 ]).Points

let sphere =
    Points.ofTriples
        [ for i in 0..24 do
              for j in 0..23 ->
                  let down = Math.PI * (float i + 0.5) / 25.0
                  let round = Math.Tau * float j / 24.0
                  sin down * cos round, sin down * sin round, cos down ]

Paper.conclude
    [ let fifteen, found = brownian 15
      Report.between "min(x, y), 15 points: log det" None (41.980744, 41.980764) fifteen.LogDeterminant
      unpublished (Report.near "min(x, y), 15 points: power" 0.1417 0.1 found)
      unpublished (Report.near "min(x, y), 24 points: power" 0.1142 0.1 (snd (brownian 24)))

      Report.below
          "Gaussian, 8 points: offset in candidates"
          None
          1.0
          (offset [ 1.0; 0.8474; 0.5582; 0.1888 ] (hermite interval 8 []))

      for count, check in [ 8, 6.0e-4; 12, 1.5e-6 ] do
          unpublished (
              Report.near
                  $"Gaussian, {count} points: power"
                  check
                  0.1
                  (power gaussian interval (hermite interval count []).Indices)
          )

      Report.below
          "Gaussian, 8 points, Nystrom: power"
          None
          1.2e-3
          (power gaussian interval (Design.Of(interval, gaussian, 8)).Indices)

      let monomials = Matrix<float>.Build.Dense(250, 8, fun i k -> pown interval[i].X k)

      Report.below
          "monomials: offset from the Gauss-Lobatto points"
          None
          1.0
          (offset [ 1.0; 0.8717401; 0.5917002; 0.2092992 ] (Design.Of(interval, monomials)))

      if Paper.full then
          let shapes =
              [ for name, keep in
                    [ "square", (fun _ -> true)
                      "triangle", (fun (p: Point) -> p.X + p.Y >= -1e-9)
                      "disc", (fun p -> p.X * p.X + p.Y * p.Y <= 1.0 + 1e-9) ] do
                    let candidates = Points.filter keep square
                    name, candidates, hermite candidates 28 [] ]

          let staged =
              [ 4..4..28 ]
              |> List.fold (fun (earlier: int seq) count -> (hermite square count earlier).Indices) []

          for name, candidates, chosen in
              [ for name, candidates, design in shapes -> name, candidates, seq design.Indices ]
              @ [ ("square, in steps of 4", square, staged) ] do
              Report.below
                  $"{name}, 28 points: power over P-greedy's"
                  None
                  3.5
                  (power gaussian candidates chosen / greedy gaussian candidates 28)

          // (1.01 - 0.2 t)^(-1/2), but for a factor.
          let zonal = InverseMultiquadric(sqrt (0.1 / 0.81))
          let design = Design.Of(sphere, Eigenfunctions.Sphere(sphere, 25), zonal)

          Report.below
              "sphere, 25 points: power over P-greedy's"
              None
              3.5
              (power zonal sphere design.Indices / greedy zonal sphere 25)

          Paper.show
              "021-designs"
              [ for name, candidates, design in shapes ->
                    Plot.scatter candidates (Array.ofSeq design.Weights)
                    |> Plot.marks [ for p in design.Points -> p.X, p.Y ]
                    |> Plot.title name ] ]
