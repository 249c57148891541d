/// Gives plots their text on a machine that has no fonts, such as a slim container.
module internal RbfGen.Typeface

open System.Reflection
open SkiaSharp

/// Open Sans, by the Open Sans Project Authors, under the SIL Open Font License.
let builtIn () : SKTypeface =
    use stream =
        Assembly.GetExecutingAssembly().GetManifestResourceStream "OpenSans.ttf"

    SKTypeface.FromData(SKData.Create stream)

let private installed: Lazy<unit> =
    lazy
        (if SKTypeface.Default.GlyphCount = 0 then
             let typeface = builtIn ()

             let resolver =
                 { new ScottPlot.IFontResolver with
                     member _.CreateTypeface(_: string, _: bool, _: bool) : SKTypeface = typeface

                     member _.CreateTypeface
                         (_: string, _: ScottPlot.FontWeight, _: ScottPlot.FontSlant, _: ScottPlot.FontSpacing)
                         : SKTypeface =
                         typeface
                 }

             ScottPlot.Fonts.FontResolvers.Insert(0, resolver)
             ScottPlot.Fonts.Default <- typeface.FamilyName)

/// Makes the built-in font the only one, if the machine has none. Call it before a plot is made.
let ensure () : unit = installed.Force()
