namespace RbfGen

open System
open System.IO

/// What the scripts that reproduce papers share.
[<RequireQualifiedAccess>]
module Paper =
    /// False where the script was given --quick, which leaves out the long cases and the pictures.
    let full: bool = not (Array.contains "--quick" (Environment.GetCommandLineArgs()))

    /// Writes pictures side by side, as a PNG file in the folder artifacts.
    let show (name: string) (figures: Figure seq) : unit =
        Plot.savePanels (Path.Combine((Directory.CreateDirectory "artifacts").FullName, name + ".png")) figures

    /// Prints the findings, and ends the process with status 1 unless all are in their ranges.
    let conclude (findings: Finding list) : unit =
        if Report.findings findings <> 0 then
            exit 1
