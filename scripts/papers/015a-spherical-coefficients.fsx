// Spherical basis functions: Fourier-Legendre coefficients
// Hubbert, Le Gia and Morton, "Spherical Radial Basis Functions, Theory and Applications", 2015, chapters 2 and 4. Each
// row is the largest relative difference between the book's formula and the coefficients that are computed from the
// declared kernel.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open MathNet.Numerics
open RbfGen

let pi = Math.PI
let gamma = SpecialFunctions.Gamma

/// The book's hat(k) on the sphere in d dimensions: the library's coefficient, times the area, over the number of
/// harmonics.
let hats (kernel: IKernel) (d: int) (maxDegree: int) : float[] =
    let polynomials (k: int) = if k < 0 then 0.0 else SpecialFunctions.Binomial(k + d - 1, d - 1)
    let harmonics (k: int) = polynomials k - polynomials (k - 2)
    let area = 2.0 * pi ** (float d / 2.0) / gamma (float d / 2.0)
    kernel.GegenbauerCoefficients(maxDegree, d) |> Array.mapi (fun k c -> c * area / harmonics k)

let row (name: string) (found: float[]) (known: (int * float) list) : Finding =
    Report.exact name 1e-10 (List.max [ for k, hat in known -> abs (found[k] / hat - 1.0) ])

let upTo (first: int) (formula: float -> float) : (int * float) list = [ for k in first..30 -> k, formula (float k) ]
let eps = 1.5

/// The book writes the multiquadrics' coefficients with these two abbreviations.
let s = sqrt (1.0 + 4.0 * eps * eps)
let g (k: float) : float = eps ** (2.0 * k) * (2.0 / (1.0 + s)) ** (2.0 * k + 1.0)

/// The modified Bessel function is summed from its power series.
let besselI (order: float) (x: float) : float =
    List.sum [ for j in 0.0 .. 60.0 -> (x / 2.0) ** (2.0 * j + order) / gamma (j + 1.0) / gamma (j + order + 1.0) ]

/// The book's Wendland functions are 1 at r = 0.
let wendland (continuity: int) : float[] =
    Array.map (fun hat -> hat / Wendland(1.0, continuity).Value 0.0) (hats (Wendland(1.0, continuity)) 3 300)

Paper.conclude
    [ for d in (if Paper.full then [ 2; 3; 4 ] else [ 3 ]) do
          let h = float (d - 1) / 2.0
          let nu = float (d - 2) / 2.0

          for power in [ 1; 3 ] do
              let b = float power / 2.0

              let factor = pi ** h * 2.0 ** (2.0 * h + 2.0 * b) * gamma (b + 1.0) * gamma (b + h)
              let formula (k: float) = factor * cos (pi * k) / (gamma (k + b + 2.0 * h) * gamma (b + 1.0 - k))
              row $"r^{power} in {d} dimensions" (hats (Polyharmonic power) d 30) (upTo 0 formula)

          row
              $"Gaussian in {d} dimensions"
              (hats (Gaussian eps) d 30)
              (upTo 0 (fun k ->
                  2.0
                  * pi ** (nu + 1.0)
                  * eps ** (-2.0 * nu)
                  * exp (-2.0 * eps * eps)
                  * besselI (k + nu) (2.0 * eps * eps)))

      row
          "thin-plate"
          (hats (ThinPlate()) 3 30)
          ([ 0, pi * (8.0 * log 2.0 - 2.0); 1, -pi * (8.0 * log 2.0 / 3.0 + 2.0 / 9.0) ]
           @ upTo 2 (fun k -> 8.0 * pi / ((k - 1.0) * k * (k + 1.0) * (k + 2.0))))

      if Paper.full then
          row
              "inverse multiquadric"
              (hats (InverseMultiquadric eps) 3 30)
              (upTo 0 (fun k -> 4.0 * pi * g k / (2.0 * k + 1.0)))

          row
              "multiquadric"
              (hats (Multiquadric eps) 3 30)
              (upTo 0 (fun k ->
                  -pi * (2.0 * eps * eps + 1.0 + (k + 0.5) * s) * g k / ((k + 1.5) * (k + 0.5) * (k - 0.5))))

          row
              "1 - 2 log(1 + r / 2)"
              (hats (Kernel.radial <@ fun r -> 1.0 - 2.0 * log (1.0 + r / 2.0) @>) 3 30)
              (upTo 1 (fun k -> 4.0 * pi / ((2.0 * k + 1.0) * k * (k + 1.0))))

          row
              "Wendland C2"
              (wendland 2)
              [ 10, 8.045054929440503e-3; 100, 1.0809822961987524e-7; 300, 4.5968903777339983e-10 ]

          row
              "Wendland C6"
              (wendland 6)
              [ 10, 2.2423274517855495e-2; 100, 6.947786954135601e-11; 300, 3.6576528643744854e-15 ] ]
