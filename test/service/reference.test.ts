import { testReferenceSets } from './reference-sets.js';

testReferenceSets(['stock', 'venue', 'guards', 'exact', 'options', 'portfolio']);
