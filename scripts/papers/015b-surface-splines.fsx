// Spherical basis functions: convergence of surface splines
// Hubbert, Le Gia and Morton, "Spherical Radial Basis Functions, Theory and Applications", 2015, chapter 4. Errors are
// the largest.
#load "../build.fsx"
#load "../rbfgen.fsx"

open RbfGen

let study
    (name: string)
    (kernel: IKernel)
    (f: Point -> float)
    (nodes: int -> PointSet)
    (probes: PointSet)
    (published: (int * float) list)
    : Finding list =
    [ for count, error in List.take (if Paper.full then 3 else 1) published ->
          let fit = Interpolant.Fit(nodes count, (nodes count).Map f, kernel)
          Report.near $"{name}, {count} nodes" error 0.05 (Errors.largest (probes.Map f) (fit.Evaluate probes)) ]

let onCircle (p: Point) : float = 1.0 + pown p.X 8 + exp (2.0 * pown p.Y 3)
let circle = Sphere.Circle 20_480

Paper.conclude
    [ yield! study "circle, r" (Linear()) onCircle Sphere.Circle circle [ 64, 4.91e-2; 256, 3.17e-3; 1024, 1.99e-4 ]
      yield! study "circle, r^3" (Cubic()) onCircle Sphere.Circle circle [ 64, 2.57e-4; 256, 9.50e-7; 1024, 3.70e-9 ]
      yield!
          study
              "sphere, thin-plate"
              (ThinPlate())
              (fun p -> sin p.X * sin p.Y * sin p.Z)
              Sphere.Spiral
              (Sphere.Fibonacci 50_000)
              [ 128, 1.27e-3; 512, 6.73e-5; 2048, 4.22e-6 ] ]
