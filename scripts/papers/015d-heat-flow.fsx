// Spherical basis functions: heat flow
// Hubbert, Le Gia and Morton, "Spherical Radial Basis Functions, Theory and Applications", 2015, chapter 6. Collocation
// with Wendland's C2 function on equal-area points, to t = 1.5. Errors are the largest. The last row goes beyond the
// book.
#load "../build.fsx"
#load "../rbfgen.fsx"

open RbfGen
open RbfGen.Notation

let heat (count: int) (stepper: Stepper) : Solution =
    Problem(NodeSet.From(Domain.Sphere(), Sphere.EqualArea count))
        .Interior(dt - lap)
        .Initial(fun p -> 1.0 - 2.0 * log (1.0 + sqrt (max 0.0 (2.0 - 2.0 * p.Z)) / 2.0))
        .Evolve(Method.Kansa(Wendland 1.0, -1), 1.5, stepper)
        .Final

let probes = Sphere.Fibonacci 5000

let series =
    LegendreKernel((fun k -> if k = 0 then 0.0 else exp (-1.5 * float (k * (k + 1))) / float (k * (k + 1))), 10)

let exact = series.Sum(value, probes, Points.ofTriples [ (0.0, 0.0, 1.0) ], [| 1.0 |])

Paper.conclude
    [ for count, published in List.take (if Paper.full then 3 else 1) [ 200, 0.0225; 600, 0.0089; 1200, 0.0036 ] do
          Report.near
              $"backward Euler, {count} nodes"
              published
              0.12
              (Errors.largest exact ((heat count (Stepper.Theta(0.005, 1.0))).Evaluate probes))

      Report.below
          "Laplace inversion with 10 points, less the matrix exponential"
          None
          1e-9
          (Errors.largest ((heat 200 (Stepper.Exponential 1.5)).AtNodes()) ((heat 200 (Stepper.Laplace 10)).AtNodes())) ]
