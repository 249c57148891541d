// A script that needs no checkout. The folder of packages must be one of NuGet's sources: see docs/embedding.md.
#r "nuget: RbfGen.Scripting"

open RbfGen

let bump: IKernel = Kernel.radial <@ fun r -> exp (-9.0 * r * r) @>
let xs: float list = [ 0.0..0.1..2.0 ]
let fit: Interpolant = Rbf.fitPairs bump [ for x in xs -> x, sin x ]

Plot.line [ ("fit", [ for x in 0.0..0.01..2.0 -> x, Rbf.at [ x ] fit ]) ]
|> Plot.save "fit.png"

let error: float = abs (Rbf.at [ 1.05 ] fit - sin 1.05)
printfn "error %.1e" error
exit (if error < 1e-5 then 0 else 1)
